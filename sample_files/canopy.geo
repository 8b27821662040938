// An entrance canopy that cantilevers 3 m from a wall, in metres. Mesh it with: gmsh -1 canopy.geo
// Its physical groups become the sets that canopy.msh.notes.txt refers to.
bays = 4; bay = 2; reach = 3; depth = 1;

For i In {0:bays}
  Point(10 + i) = {i * bay, 0, 3 + depth};  // on the wall, above
  Point(20 + i) = {i * bay, 0, 3};          // on the wall, below
  Point(30 + i) = {i * bay, reach, 3};      // at the tip
  Line(10 + i) = {10 + i, 30 + i};
  Line(20 + i) = {20 + i, 30 + i};
EndFor
For i In {1:bays}
  Line(30 + i) = {30 + i - 1, 30 + i};
EndFor
Line(41) = {20, 31};
Line(42) = {20 + bays, 30 + bays - 1};

// One element for each line: a truss has no joints along its members.
Transfinite Curve{:} = 2;

Physical Point("WALL") = {10:10 + bays, 20:20 + bays};
Physical Point("TIP") = {30:30 + bays};
Physical Curve("TIES") = {10:10 + bays};
Physical Curve("STRUTS") = {20:20 + bays};
Physical Curve("FASCIA") = {31:30 + bays};
Physical Curve("BRACES") = {41, 42};
