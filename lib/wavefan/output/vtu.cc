#include <wavefan/output/vtu.h>

#include <fmt/format.h>

#include <bit>
#include <cstring>
#include <span>
#include <utility>

namespace wavefan
{
namespace
{
std::string xml_escaped(const std::string &text)
{
  std::string result;
  for (const char letter : text)
    result += std::string_view("<>&\"").find(letter) == std::string_view::npos
                  ? std::string(1, letter)
                  : fmt::format("&#{};", int(letter));
  return result;
}

template <typename Value>
std::string attributes(const std::string &name, const unsigned n_components)
{
  const char *kind = std::is_floating_point_v<Value> ? "Float"
                     : std::is_signed_v<Value>       ? "Int"
                                                     : "UInt";
  // Without a number of components, meshio gives a scalar field one index instead of two.
  return fmt::format(R"(type="{}{}" Name="{}"{})", kind, 8 * sizeof(Value), xml_escaped(name),
                     n_components > 1 ? fmt::format(R"( NumberOfComponents="{}")", n_components)
                                      : "");
}

/// Calls visit(element, name, n_components, values) for each array, in the order of a file.
template <typename PieceOrConst, typename Visit>
void for_each_array(PieceOrConst &piece, const Visit &visit)
{
  for (auto &[name, n_components, values] : piece.point_fields)
    visit("PointData", name, n_components, values);
  for (auto &[name, n_components, values] : piece.cell_fields)
    visit("CellData", name, n_components, values);
  for (auto &[name, n_components, values] : piece.cell_labels)
    visit("CellData", name, n_components, values);
  visit("Points", "Points", 3, piece.points);
  visit("Cells", "connectivity", 1, piece.connectivity);
  visit("Cells", "offsets", 1, piece.cell_ends);
  visit("Cells", "types", 1, piece.cell_types);
}

std::string shown_first(const std::vector<VtuPiece::Field<double>> &fields)
{
  return fields.empty() ? "" : fmt::format(R"( Scalars="{}")", xml_escaped(fields.front().name));
}

/// meshio reads no later version.
void open_file(std::ostream &out, const std::string &type)
{
  out << fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="{}" version="1.0" byte_order="{}" header_type="UInt64"
         compressor="vtkZLibDataCompressor">
)",
                     type,
                     std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}
} // namespace

std::vector<std::byte> VtuPiece::packed() const
{
  std::vector<std::byte> bytes;
  for_each_array(*this, [&](std::string_view, const std::string &, unsigned, const auto &values) {
    const std::array length{values.size()};
    for (const std::span<const std::byte> part :
         {std::as_bytes(std::span<const std::size_t>(length)), std::as_bytes(std::span(values))})
      bytes.insert(bytes.end(), part.begin(), part.end());
  });
  return bytes;
}

void VtuPiece::unpack(std::span<const std::byte> bytes)
{
  const auto take = [&](const std::span<std::byte> to) {
    std::ranges::copy(bytes.first(to.size()), to.begin());
    bytes = bytes.subspan(to.size());
  };
  for_each_array(*this, [&](std::string_view, const std::string &, unsigned, auto &values) {
    std::array<std::size_t, 1> length{};
    take(std::as_writable_bytes(std::span(length)));
    values.resize(length[0]);
    take(std::as_writable_bytes(std::span(values)));
  });
}

VtuWriter::VtuWriter(VtuPiece empty, const std::filesystem::path &scratch_file)
    : empty_(std::move(empty)),
      scratch_(scratch_file, std::ios::in | std::ios::out | std::ios::trunc | std::ios::binary)
{
  // It lasts while it is open, and a killed run leaves nothing behind.
  std::error_code ignored;
  std::filesystem::remove(scratch_file, ignored);
  for_each_array(empty_, [&](const auto &...) { arrays_.emplace_back(scratch_); });
}

void VtuWriter::add(VtuPiece piece)
{
  for (std::int64_t &point : piece.connectivity)
    point += n_points_;
  for (std::int64_t &end : piece.cell_ends)
    end += n_nodes_;
  n_points_ += std::ssize(piece.points) / 3;
  n_nodes_ += std::ssize(piece.connectivity);
  n_cells_ += std::ssize(piece.cell_types);

  auto array = arrays_.begin();
  for_each_array(piece, [&](std::string_view, const std::string &, unsigned, const auto &values) {
    array++->append(std::as_bytes(std::span(values)));
  });
}

void VtuWriter::write(std::ostream &out, const double time)
{
  open_file(out, "UnstructuredGrid");
  out << fmt::format(R"(<UnstructuredGrid>
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{}</DataArray>
</FieldData>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
<PointData{}>
)",
                     time, n_points_, n_cells_, shown_first(empty_.point_fields));

  std::string_view open_element = "PointData";
  auto array = arrays_.begin();
  for_each_array(empty_, [&]<typename Value>(const std::string_view element,
                                             const std::string &name, const unsigned n_components,
                                             const std::vector<Value> &) {
    if (element != open_element)
      out << fmt::format("</{}>\n<{}{}>\n", std::exchange(open_element, element), element,
                         element == "CellData" ? shown_first(empty_.cell_fields) : "");
    out << "<DataArray " << attributes<Value>(name, n_components) << " format=\"binary\">\n";
    array++->write(out);
    out << "\n</DataArray>\n";
  });
  out << "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  if (!scratch_)
    out.setstate(std::ios::failbit);
}

void write_pvtu(std::ostream &out, const VtuPiece &like, const std::vector<std::string> &files)
{
  open_file(out, "PUnstructuredGrid");
  out << "<PUnstructuredGrid GhostLevel=\"0\">\n<PPointData" << shown_first(like.point_fields)
      << ">\n";
  for (const auto &field : like.point_fields)
    out << "<PDataArray " << attributes<double>(field.name, field.n_components) << "/>\n";
  out << "</PPointData>\n<PCellData" << shown_first(like.cell_fields) << ">\n";
  for (const auto &field : like.cell_fields)
    out << "<PDataArray " << attributes<double>(field.name, field.n_components) << "/>\n";
  for (const auto &field : like.cell_labels)
    out << "<PDataArray " << attributes<std::int32_t>(field.name, field.n_components) << "/>\n";
  out << "</PCellData>\n<PPoints><PDataArray " << attributes<double>("Points", 3)
      << "/></PPoints>\n";
  for (const std::string &file : files)
    out << "<Piece Source=\"" << xml_escaped(file) << "\"/>\n";
  out << "</PUnstructuredGrid>\n</VTKFile>\n";
}

void write_pvd(std::ostream &out, const std::vector<std::pair<double, std::string>> &snapshots)
{
  out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto &[time, file] : snapshots)
    out << fmt::format(R"(<DataSet timestep="{}" part="0" file="{}"/>)", time, xml_escaped(file))
        << '\n';
  out << "</Collection>\n</VTKFile>\n";
}
} // namespace wavefan
