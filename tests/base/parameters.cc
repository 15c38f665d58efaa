#include <support/files.h>

#include <wavefan/base/parameters.h>

#include <gmock/gmock.h>

namespace wavefan::tests
{
namespace
{
using testing::AllOf;
using testing::HasSubstr;

double end_time(const std::filesystem::path &file, const std::vector<std::string> &overrides = {})
{
  const Parameters root(file, overrides);
  const double value = root.subsection("Time").number("End time", 1, Range::at_least(0), "");
  root.refuse_mistakes();
  return value;
}

std::string refusal_of(const std::string &text)
{
  const Scratch folder;
  return refusal([&] { end_time(folder.write("case.prm", text)); });
}

const std::string clean = "subsection Time\n  set End time = 2.5 # seconds\nend\n";

TEST(Parameters, ReadAFileHoweverItWasSaved)
{
  std::string little_endian = "\xFF\xFE";
  std::string big_endian = "\xFE\xFF";
  for (const char letter : clean) {
    little_endian += {letter, '\0'};
    big_endian += {'\0', letter};
  }
  const Scratch folder;
  for (const std::string &text :
       {clean, "\xEF\xBB\xBF" + clean, little_endian, big_endian,
        std::string("subsection Time\r\nset End time = \\\r\n 25e-1\r\nend"),
        std::string("# caf\xE9\rSUBSECTION time\r\tSet end   TIME=5/2\rEnd\r")})
    EXPECT_EQ(end_time(folder.write("case.prm", text)), 2.5) << text;
}

TEST(Parameters, IncludeRelativeToTheFileAndYieldToOverrides)
{
  const Scratch folder;
  folder.write("parts/time.prm", clean);
  folder.write("parts/all.prm", "include time.prm");
  const std::filesystem::path file = folder.write("case.prm", "include parts/all.prm");
  EXPECT_EQ(end_time(file), 2.5);
  EXPECT_EQ(end_time(file, {"Time/End time=3", "time/end time = 4"}), 4);
}

TEST(Parameters, NameThePlaceAndTheRemedy)
{
  EXPECT_THAT(refusal_of("subsection Time\nset End tim = 2\nend"),
              AllOf(HasSubstr("case.prm:2"), HasSubstr("\"End time\"")));
  EXPECT_THAT(refusal_of("subsection Tmie\nend"), HasSubstr("\"Time\""));
  EXPECT_THAT(refusal_of("set End time = 2"), HasSubstr("belongs in subsection Time"));
  EXPECT_THAT(refusal_of("subsection Time\nset End time = 2,5\nend"), HasSubstr("decimal point"));
  EXPECT_THAT(refusal_of(clean + clean), AllOf(HasSubstr("case.prm:5"), HasSubstr("case.prm:2")));
  EXPECT_THAT(refusal_of("subsection Time"), HasSubstr("never closed"));
  EXPECT_THAT(refusal_of("end"), HasSubstr("closes no subsection"));
  EXPECT_THAT(refusal_of("include case.prm"), HasSubstr("includes itself"));
  EXPECT_THAT(refusal_of(std::string(2 << 20, ' ')), HasSubstr("case.prm"));
  for (const std::string value : {"-1", "nan", "inf", "1/0", "2 s", ""})
    EXPECT_THAT(refusal_of("subsection Time\nset End time = " + value + "\nend"),
                HasSubstr("will not do"));
}

TEST(Parameters, ListingReadsBackTheSame)
{
  const Parameters first({}, {"Notes/Text=a # b"});
  first.subsection("Notes").text("Text", "", "Any text.");
  const Scratch folder;
  const Parameters second(folder.write("listing.prm", first.listing()), {});
  EXPECT_EQ(second.subsection("Notes").text("Text", "", ""), "a # b");
}
} // namespace
} // namespace wavefan::tests
