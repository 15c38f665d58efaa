// A channel with a thin round obstacle. The triangles grow from a twentieth of its girth to h.
DefineConstant[h = 0.025, radius = 0.004];
SetFactory("OpenCASCADE");
Rectangle(1) = {-0.5, -0.5, 0, 1.5, 1};
Disk(2) = {0, 0, 0, radius};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };

Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g, 0.3*Sqrt(x^2 + y^2))", h);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Curve("wire") = Curve In BoundingBox{-0.1, -0.1, -1, 0.1, 0.1, 1};
Physical Curve("inlet") = Curve In BoundingBox{-0.6, -1, -1, -0.4, 1, 1};
Physical Curve("outlet") = Curve In BoundingBox{0.9, -1, -1, 1.1, 1, 1};
Physical Surface("air") = {3};
