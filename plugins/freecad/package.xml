<?xml version="1.0" encoding="UTF-8"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>trussbridge</name>
  <description>Solve a sketch, wires or edges as a pin-jointed truss.</description>
  <version>{version}</version>
  <license>MIT</license>
  <icon>freecad/trussbridge/icons/truss.svg</icon>
  <content>
    <workbench>
      <classname>TrussWorkbench</classname>
      <subdirectory>./</subdirectory>
    </workbench>
  </content>
</package>
