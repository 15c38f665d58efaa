// Half of a plane nozzle in metres, with a throat of half-height 0.01 at x = 0.
DefineConstant[nx = 40, ny = 8];

For i In {0:60}
  x = -0.1 + 0.0025 * i;
  y = x < 0 ? 0.025 - 0.015 * Cos(Pi * x / 0.1) : 0.012 - 0.002 * Cos(Pi * x / 0.05);
  Point(10 + i) = {x, y, 0};
EndFor
Point(1) = {-0.1, 0, 0};
Point(2) = {0.05, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 70};
Spline(3) = {70:10};
Line(4) = {10, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Transfinite Curve{1, 3} = nx + 1;
Transfinite Curve{2, 4} = ny + 1;
Transfinite Surface{1};
Recombine Surface{1};

Physical Curve("middle") = {1};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3};
Physical Curve("inlet") = {4};
Physical Surface("gas") = {1};
