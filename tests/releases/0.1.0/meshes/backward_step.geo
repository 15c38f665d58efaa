// A channel that opens over a step, in triangles or squares of size h.
DefineConstant[ h = 1/8, squares = 0 ];

Point(1) = {0, 6, 0, h};
Point(2) = {1, 6, 0, h};
Point(3) = {1, 0, 0, h};
Point(4) = {13, 0, 0, h};
Point(5) = {13, 6, 0, h};
Point(6) = {13, 11, 0, h};
Point(7) = {1, 11, 0, h};
Point(8) = {0, 11, 0, h};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Line(9) = {2, 7};
Line(10) = {2, 5};

Curve Loop(1) = {1, 9, 7, 8};
Curve Loop(2) = {2, 3, 4, -10};
Curve Loop(3) = {10, 5, 6, -9};
For i In {1:3}
  Plane Surface(i) = {i};
EndFor

If (squares)
  Transfinite Curve{1, 7} = Round(1/h) + 1;
  Transfinite Curve{5, 8, 9} = Round(5/h) + 1;
  Transfinite Curve{2, 4} = Round(6/h) + 1;
  Transfinite Curve{3, 6, 10} = Round(12/h) + 1;
  Transfinite Surface{1:3};
  Recombine Surface{1:3};
EndIf

Physical Curve("inlet") = {8};
Physical Curve("wall") = {1, 2};
Physical Curve("open") = {3:7};
Physical Surface("gas") = {1:3};
