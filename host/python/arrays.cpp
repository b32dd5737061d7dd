#include "shiftbench/python/bindings.hpp"

namespace shiftbench::python {
namespace {

/// `Shown` is the type that NumPy sees.
template <class Shown, class Stored>
nb::object to_array(std::vector<Stored> values, std::initializer_list<std::size_t> shape) {
  auto owned = std::make_unique<std::vector<Stored>>(std::move(values));
  const nb::capsule owner(
      owned.get(), [](void* held) noexcept { delete static_cast<std::vector<Stored>*>(held); });
  return nb::cast(nb::ndarray<nb::numpy, Shown>(owned.release()->data(), shape, owner));
}

struct Converter {
  nb::object operator()(double number) const { return nb::cast(number); }
  nb::object operator()(std::uint64_t count) const { return nb::cast(count); }
  nb::object operator()(std::vector<double>& values) const {
    const std::size_t size = values.size();
    return to_array<double>(std::move(values), {size});
  }
  // Signed, since NumPy's arithmetic on unsigned indices surprises.
  nb::object operator()(std::vector<std::uint64_t>& indices) const {
    const std::size_t size = indices.size();
    return to_array<std::int64_t>(std::move(indices), {size});
  }
  nb::object operator()(Matrix& matrix) const {
    const std::size_t rows = matrix.rows();
    return to_array<double>(std::move(matrix.values), {rows, matrix.columns});
  }
};

/// One field of all the results, of which it is the one at `place`.
template <class Value>
nb::object collected(std::vector<Outputs>& results, std::size_t place) {
  if constexpr (std::is_arithmetic_v<Value>) {
    std::vector<Value> numbers;
    numbers.reserve(results.size());
    for (const Outputs& outputs : results)
      numbers.push_back(std::get<Value>(outputs.fields.at(place).second));
    return Converter()(numbers);
  } else {
    nb::list arrays;
    for (Outputs& outputs : results)
      arrays.append(Converter()(std::get<Value>(outputs.fields.at(place).second)));
    return arrays;
  }
}

}  // namespace

MatrixView view_of(const Rows& rows) { return {rows.data(), rows.shape(0), rows.shape(1)}; }

Matrix copy_of(const Rows& rows) {
  if (rows.size() == 0) return {};
  return Matrix({rows.data(), rows.data() + rows.size()}, rows.shape(1));
}

nb::object to_python(Field field) { return std::visit(Converter(), field); }

nb::dict to_python(Outputs outputs) {
  nb::dict fields;
  for (auto& [name, field] : outputs.fields) fields[name.c_str()] = to_python(std::move(field));
  return fields;
}

nb::dict by_field(std::vector<Outputs> results) {
  nb::dict fields;
  for (std::size_t place = 0; place < results.front().fields.size(); ++place) {
    const auto& [name, first] = results.front().fields[place];
    const auto collect = [&]<class Value>(const Value&) {
      return collected<Value>(results, place);
    };
    fields[name.c_str()] = std::visit(collect, first);
  }
  return fields;
}

nb::str to_text(std::string_view text) {
  return nb::steal<nb::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "backslashreplace"));
}

}  // namespace shiftbench::python
