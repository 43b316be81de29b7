// Writes the cache's files. Each function throws if one cannot be written.
#ifndef BLB_R_WRITING_H
#define BLB_R_WRITING_H

#include <string>
#include <string_view>
#include <vector>

namespace files {

using Pieces = std::vector<std::string_view>;

void write(const std::string& path, const Pieces& pieces);
// Another thread writes a copy of the pieces, and has done so once finish_writing() returns.
void write_later(const std::string& path, const Pieces& pieces);
void finish_writing();

}  // namespace files

#endif  // BLB_R_WRITING_H
