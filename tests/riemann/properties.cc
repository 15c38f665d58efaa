#include <wavefan/base/vector.h>
#include <wavefan/riemann/registry.h>

#include <gtest/gtest.h>

TEST(Registry, ListsEuler)
{
  EXPECT_NE(wavefan::Registry::instance().table().find("euler"), std::string::npos);
}
