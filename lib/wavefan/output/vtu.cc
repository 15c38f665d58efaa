#include <wavefan/output/vtu.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>
#include <zlib.h>

#include <bit>
#include <span>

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

std::string base64(const std::span<const std::byte> bytes)
{
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  const char *first = reinterpret_cast<const char *>(bytes.data());
  std::string text(Encoder(first), Encoder(first + bytes.size()));
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

/// VTK's compressed format: the number of blocks, the size of a whole block and of the last,
/// and each compressed size; then, encoded by themselves, the blocks.
std::string compressed(const std::span<const std::byte> bytes)
{
  constexpr std::size_t block_size = 1U << 20U;
  std::vector<std::uint64_t> header{0, block_size, bytes.size() % block_size};
  std::vector<std::byte> blocks;
  for (std::size_t first = 0; first < bytes.size(); first += block_size) {
    const std::size_t start = blocks.size();
    const std::size_t size = std::min(block_size, bytes.size() - first);
    uLongf packed = compressBound(size);
    blocks.resize(start + packed);
    if (compress2(reinterpret_cast<Bytef *>(&blocks[start]), &packed,
                  reinterpret_cast<const Bytef *>(&bytes[first]), size, Z_BEST_SPEED) != Z_OK)
      throw std::bad_alloc();
    blocks.resize(start + packed);
    header.push_back(packed);
    ++header[0];
  }
  return base64(std::as_bytes(std::span(header))) + base64(blocks);
}

template <typename Value>
std::string attributes(const std::string &name, const unsigned n_components)
{
  const char *kind = std::is_floating_point_v<Value> ? "Float"
                     : std::is_signed_v<Value>       ? "Int"
                                                     : "UInt";
  return fmt::format(R"(type="{}{}" Name="{}" NumberOfComponents="{}")", kind, 8 * sizeof(Value),
                     xml_escaped(name), n_components);
}

template <typename Value>
void write_array(std::ostream &out, const std::string &name, const unsigned n_components,
                 const std::vector<Value> &values)
{
  out << "<DataArray " << attributes<Value>(name, n_components) << " format=\"binary\">\n"
      << compressed(std::as_bytes(std::span(values))) << "\n</DataArray>\n";
}

std::string shown_first(const std::vector<VtuPiece::Field<double>> &fields)
{
  return fields.empty() ? "" : fmt::format(R"( Scalars="{}")", xml_escaped(fields.front().name));
}

void open_file(std::ostream &out, const std::string &type)
{
  out << fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="{}" version="2.2" byte_order="{}" header_type="UInt64"
         compressor="vtkZLibDataCompressor">
)",
                     type,
                     std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}
} // namespace

void write_vtu_head(std::ostream &out, const double time)
{
  open_file(out, "UnstructuredGrid");
  out << fmt::format(R"(<UnstructuredGrid>
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{}</DataArray>
</FieldData>
)",
                     time);
}

void write_vtu_piece(std::ostream &out, const VtuPiece &piece)
{
  out << fmt::format(R"(<Piece NumberOfPoints="{}" NumberOfCells="{}">
<PointData{}>
)",
                     piece.points.size() / 3, piece.cell_types.size(),
                     shown_first(piece.point_fields));
  for (const auto &[name, n_components, values] : piece.point_fields)
    write_array(out, name, n_components, values);
  out << "</PointData>\n<CellData" << shown_first(piece.cell_fields) << ">\n";
  for (const auto &[name, n_components, values] : piece.cell_fields)
    write_array(out, name, n_components, values);
  for (const auto &[name, n_components, values] : piece.cell_labels)
    write_array(out, name, n_components, values);
  out << "</CellData>\n<Points>\n";
  write_array(out, "Points", 3, piece.points);
  out << "</Points>\n<Cells>\n";
  write_array(out, "connectivity", 1, piece.connectivity);
  write_array(out, "offsets", 1, piece.cell_ends);
  write_array(out, "types", 1, piece.cell_types);
  out << "</Cells>\n</Piece>\n";
}

void write_vtu_tail(std::ostream &out)
{
  out << "</UnstructuredGrid>\n</VTKFile>\n";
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
