// The table of methods, in the order of `shiftbench list`.
#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/method.hpp"

namespace shiftbench {

// A line of the table both declares and calls the function that a method's file defines, so a
// method needs no header.
#define SHIFTBENCH_METHOD(function) \
  extern Method function();         \
  table.push_back(function())

// It is static instead of in an anonymous namespace, which would be that of those functions too.
static std::vector<Method> make_method_table() {
  std::vector<Method> table;
  SHIFTBENCH_METHOD(automatic_method);
  SHIFTBENCH_METHOD(shape_method);
  SHIFTBENCH_METHOD(elm_mi_method);
  SHIFTBENCH_METHOD(rulsif_method);
  SHIFTBENCH_METHOD(ese_method);
  SHIFTBENCH_METHOD(le_method);
  SHIFTBENCH_METHOD(elbnd_method);
  SHIFTBENCH_METHOD(mean_difference_method);
  SHIFTBENCH_METHOD(etfe_method);
  SHIFTBENCH_METHOD(fedd_method);
  SHIFTBENCH_METHOD(elm_ddm_method);
  SHIFTBENCH_METHOD(elm_ecdd_method);
  SHIFTBENCH_METHOD(elm_ph_method);
  SHIFTBENCH_METHOD(cusum_method);
  SHIFTBENCH_METHOD(page_hinkley_method);
  SHIFTBENCH_METHOD(adwin_method);
  SHIFTBENCH_METHOD(focus_method);
  SHIFTBENCH_METHOD(np_focus_method);
  SHIFTBENCH_METHOD(online_bocpd_method);
  SHIFTBENCH_METHOD(pelt_method);
  SHIFTBENCH_METHOD(binseg_method);
  SHIFTBENCH_METHOD(seeded_binseg_method);
  SHIFTBENCH_METHOD(bottom_up_method);
  SHIFTBENCH_METHOD(mosum_method);
  SHIFTBENCH_METHOD(bocpd_method);
  SHIFTBENCH_METHOD(clasp_method);
  SHIFTBENCH_METHOD(changeforest_method);
  SHIFTBENCH_METHOD(e_divisive_method);
  SHIFTBENCH_METHOD(zero_method);
  return table;
}

#undef SHIFTBENCH_METHOD

const std::vector<Method>& all_methods() {
  static const std::vector<Method> table = make_method_table();
  return table;
}

std::vector<std::string> method_names() { return names_in(all_methods()); }

const Method& method_named(std::string_view name) {
  return find_named(all_methods(), "method", name);
}

}  // namespace shiftbench
