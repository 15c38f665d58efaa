#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wavefan
{
std::string trimmed(std::string_view text);

/// Lower case with single spaces: the form in which names are compared.
std::string folded(std::string_view name);

/// The trimmed pieces between separators; none for blank text.
std::vector<std::string> split(std::string_view text, char separator);

std::string joined(const std::vector<std::string> &pieces, std::string_view separator = ", ");

/// The remedy for an unknown name: the nearest valid one if any is near, else all of them.
std::string suggest(std::string_view name, const std::vector<std::string> &valid);

/// A finite number written as 2, -1.5e3 or 5/3.
std::optional<double> parse_number(std::string_view text);

/// A text file as UTF-8 with "\n" line ends, whether it was saved so, with a byte-order mark, as
/// UTF-16 or with other line ends. Throws InputError if it is unreadable, not text, or too long.
std::string read_text_file(const std::filesystem::path &path, std::size_t max_bytes);
} // namespace wavefan
