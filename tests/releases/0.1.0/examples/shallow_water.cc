// The wavefan program with one more system. Run it like wavefan: shallow_water dam_break.prm

#include "shallow_water.h"

#include <wavefan/wavefan.h>

int main(const int argc, const char *const *argv)
{
  wavefan::register_system<example::ShallowWater>();
  return wavefan::run_command_line(argc, argv);
}
