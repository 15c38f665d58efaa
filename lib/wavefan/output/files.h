#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <string>

namespace wavefan
{
/// Writes a file under another name and then renames it, so that a reader never meets half of
/// one. Throws RunError.
void write_file(const std::filesystem::path &path,
                const std::function<void(std::ostream &)> &write);

void write_file(const std::filesystem::path &path, const std::string &text);

/// Waits until a file, or the list of a folder, is on the disk. Throws RunError.
void flush_to_disk(const std::filesystem::path &path);

/// Throws RunError.
void append_to_file(const std::filesystem::path &path, const std::string &text);

/// Throws InputError if there is none afterwards, or if it cannot be written to.
void create_output_folder(const std::filesystem::path &folder);

/// Throws InputError if a run in this folder would overwrite a case file that it did not write.
void protect_case_file(const std::filesystem::path &folder, const std::filesystem::path &case_file);

/// Removes the results of an earlier run that this one might not overwrite, but for its first
/// snapshots. Other files are left alone. Throws InputError.
void remove_outdated_results(const std::filesystem::path &folder, std::size_t n_kept_snapshots);
} // namespace wavefan
