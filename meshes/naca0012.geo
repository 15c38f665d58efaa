// The NACA 0012 airfoil with a sharp trailing edge and a chord of 1, in a wide circle.
DefineConstant[h = 0.012, order = 1, radius = 20];

n = 60;
For i In {0:2 * n - 1}
  x = (1 + Cos(Pi * i / n)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(1 + i) = {x, i < n ? y : -y, 0};
EndFor
Spline(1) = {1:n + 1};
Spline(2) = {n + 1:2 * n, 1};

Point(1000) = {0.5, 0, 0};
Point(1001) = {0.5 + radius, 0, 0};
Point(1002) = {0.5 - radius, 0, 0};
Circle(3) = {1001, 1000, 1002};
Circle(4) = {1002, 1000, 1001};
Curve Loop(1) = {3, 4};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

// Finest at the two edges, and growing with the distance from the chord.
Field[1] = MathEval;
Field[1].F = Sprintf("min(%g * (1.5 + 14 * sqrt(y^2 + max(0, abs(x - 0.5) - 0.5)^2)), %g * (0.3 + 14 * sqrt(y^2 + (abs(x - 0.5) - 0.5)^2)))", h, h);
Background Field = 1;
Mesh.MeshSizeFromPoints = 0;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = order;

Physical Curve("airfoil") = {1, 2};
Physical Curve("farfield") = {3, 4};
Physical Surface("air") = {1};
