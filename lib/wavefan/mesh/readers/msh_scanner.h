#pragma once

#include <wavefan/mesh/readers/scanner.h>

namespace wavefan
{
/// The sections and numbers of a .msh file, as text or as bytes in either order.
class MshScanner
{
public:
  MshScanner(const std::string_view bytes, const std::string &name) : text_(bytes, name) {}

  /// Its name, in lower case and without the $. Empty at the end of the file.
  std::string next_section();

  /// Throws InputError unless all of it has been read.
  void end_section();
  void skip_section();

  /// From the section MeshFormat. Until then the version is 0.
  void read_format();
  double version() const { return version_; }
  bool is_binary() const { return is_binary_; }

  // The format's int, size_t and double.
  std::int64_t integer();
  std::size_t size();
  double number();
  void skip_numbers(std::size_t n);

  /// For what is text even in a binary file.
  Scanner &text() { return text_; }
  std::size_t count_in_text();

  InputError error(const std::string &cause_and_remedy) const
  {
    return text_.error(cause_and_remedy);
  }

private:
  std::uint64_t bits(std::size_t n_bytes);

  Scanner text_;
  double version_ = 0;
  bool is_binary_ = false;
  bool is_big_endian_ = false;
  std::size_t bytes_of_size_ = 8;
};
} // namespace wavefan
