// The gas round a cone of some half-angle, whose tip is at the origin and whose axis is x. Its cells
// are triangles or quads of size 1 / n.
DefineConstant[ n = 32, angle = 15, quads = 0 ];

Point(1) = {-0.125, 0, 0, 1 / n};
Point(2) = {0, 0, 0, 1 / n};
Point(3) = {1, Tan(angle * Pi / 180), 0, 1 / n};
Point(4) = {1, 1, 0, 1 / n};
Point(5) = {-0.125, 1, 0, 1 / n};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

If (quads)
  Mesh.RecombinationAlgorithm = 3;
  Recombine Surface{1};
EndIf

Physical Curve("cone") = {2};
Physical Curve("outlet") = {3};
Physical Curve("farfield") = {4, 5};
Physical Surface("gas") = {1};
