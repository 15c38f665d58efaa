// The gas in front of half a cylinder of radius 1, in curved triangles of size h.
DefineConstant[h = 0.15];
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 3.2, 1.9};
Rotate {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{1}; }
Disk(2) = {0, 0, 0, 1};
Rectangle(3) = {0, -4, 0, 4, 8};
BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2, 3}; Delete; };
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
Mesh.ElementOrder = 3;

Physical Curve("body") = Curve In BoundingBox{-1.1, -1.1, -1, 0.1, 1.1, 1};
Physical Curve("outlet") = Curve In BoundingBox{-0.1, -4, -1, 0.1, 4, 1};
Physical Surface("gas") = {4};
