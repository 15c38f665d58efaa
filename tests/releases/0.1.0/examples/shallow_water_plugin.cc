// One more system for the usual program: set Plugins = libshallow_water_plugin.so

#include "shallow_water.h"

void wavefan_plugin()
{
  wavefan::register_system<example::ShallowWater>();
}
