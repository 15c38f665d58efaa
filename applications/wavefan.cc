#include <wavefan/simulation/run.h>

int main(const int argc, const char *const *argv)
{
  return wavefan::run_command_line(argc, argv);
}
