// A ring round a cylinder of radius 1, with n cells round each quarter. They grow outwards.
DefineConstant[n = 8, order = 3, quads = 1, radius = 20];

Point(1) = {0, 0, 0};
For i In {0:3}
  Point(10 + i) = {Cos(i * Pi / 2), Sin(i * Pi / 2), 0};
  Point(20 + i) = {radius * Cos(i * Pi / 2), radius * Sin(i * Pi / 2), 0};
  Line(30 + i) = {10 + i, 20 + i};
EndFor
For i In {0:3}
  next = (i + 1) % 4;
  Circle(10 + i) = {10 + i, 1, 10 + next};
  Circle(20 + i) = {20 + i, 1, 20 + next};
  Curve Loop(1 + i) = {30 + i, 20 + i, -(30 + next), -(10 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor

Transfinite Curve{10:13, 20:23} = n + 1;
Transfinite Curve{30:33} = 2 * n + 1 Using Progression radius^(1 / (2 * n));
Transfinite Surface{1:4};
If (quads)
  Recombine Surface{1:4};
EndIf
Mesh.ElementOrder = order;

Physical Curve("cylinder") = {10:13};
Physical Curve("far") = {20:23};
Physical Surface("gas") = {1:4};
