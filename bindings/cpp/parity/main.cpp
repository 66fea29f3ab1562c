// Writes the bytes that every language must produce from one seeded stream.

#include <fstream>
#include <iostream>
#include <quancurrent.hpp>

namespace {

void write_file(const char *path, const std::vector<std::uint8_t> &bytes) {
  std::ofstream file;
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.open(path, std::ios::binary);
  file.write(reinterpret_cast<const char *>(bytes.data()),
             static_cast<std::streamsize>(bytes.size()));
  file.close();
}

}  // namespace

int main(int argc, char **argv) try {
  if (argc != 3) {
    std::cerr << "usage: " << argv[0] << " CLASSIC_FILE KLL_FILE\n";
    return 2;
  }
  quancurrent::Sketch sketch(quancurrent::Config().k(4096).local_buffer(16).seed(42));
  {
    auto writer = sketch.writer();
    std::uint64_t state = 1;
    for (int i = 0; i < 1'000'000; ++i) {
      state = state * 6364136223846793005U + 1442695040888963407U;
      writer.update(static_cast<double>(state >> 11) * 0x1p-53);
    }
  }
  const auto snapshot = sketch.snapshot();
  write_file(argv[1], snapshot.serialize(quancurrent::Format::classic));
  write_file(argv[2], snapshot.serialize(quancurrent::Format::kll));
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
