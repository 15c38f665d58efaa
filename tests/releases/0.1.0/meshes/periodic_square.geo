// A square whose opposite sides match, with n edges along each.
// It holds irregular triangles; with quads = 1 irregular quads, and with quads = 0.5 a mixture.
DefineConstant[ n = 32, side = 10, quads = 0 ];

h = side / n;
Point(1) = {0, 0, 0, h};
Point(2) = {side, 0, 0, h};
Point(3) = {side, side, 0, h};
Point(4) = {0, side, 0, h};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};

Transfinite Curve{1:4} = n + 1;
Periodic Curve{2} = {4} Translate{side, 0, 0};
Periodic Curve{3} = {1} Translate{0, side, 0};

Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Surface("inside") = {1};

// Delaunay: the default algorithm would give a nearly regular mesh.
Mesh.Algorithm = 5;
If (quads)
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = (quads == 1) ? 1 : 0;
EndIf
