// The rows below the header of a delimited text.
#pragma once

#include "shiftbench/data/text/layout.hpp"
#include "shiftbench/data/text/typed_column.hpp"

namespace shiftbench::reading {

/// Leaves out repeats of the header, and a footer. It notes those, and each row's line, in `table`.
std::vector<TypedColumn> read_body(const Layout& layout, const std::vector<std::string>& names,
                                   Table& table);

/// Fills a short row with missing values, and refuses a long one.
void append_row(std::vector<TypedColumn>& columns, const Cells& cells, std::size_t line);

}  // namespace shiftbench::reading
