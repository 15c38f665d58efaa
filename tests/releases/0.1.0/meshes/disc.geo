// The unit disc, in triangles of size h.
SetFactory("OpenCASCADE");
DefineConstant[ h = 0.02 ];

Disk(1) = {0, 0, 0, 1};
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;

Physical Curve("rim") = {1};
Physical Surface("gas") = {1};
