#pragma once

#include <wavefan/base/errors.h>

#include <cstdint>
#include <string_view>

namespace wavefan
{
/// Takes a mesh file's text apart, and knows its line. What is not as expected throws InputError.
class Scanner
{
public:
  /// The text must outlive it. Words end at blanks, and at these separators.
  Scanner(const std::string_view text, std::string name, const std::string_view separators = "")
      : text_(text), name_(std::move(name)), separators_(separators)
  {}

  /// Goes on to the next word, on any line. Returns whether there is one.
  bool has_more();

  /// The same without leaving the line.
  bool line_has_more();

  /// The first letter of the next word; there must be one.
  char peek() const { return text_[next_]; }

  /// Whether the text ends with the last word that was read, so that it may be cut short.
  bool ends_in_a_word() const { return next_ == text_.size() && !text_.ends_with('\n'); }

  std::string_view word();
  std::string_view rest_of_line();
  std::string_view bytes(std::size_t n);

  std::int64_t integer();
  double number();

  /// Of things that the rest of the file must hold.
  std::size_t count();

  InputError error(const std::string &cause_and_remedy) const;

private:
  bool is_gap(char letter) const;
  InputError cut_short() const;

  std::string_view text_;
  std::string name_;
  std::string_view separators_;
  std::size_t next_ = 0;
  std::size_t last_ = 0; ///< where the last thing that was read begins
};
} // namespace wavefan
