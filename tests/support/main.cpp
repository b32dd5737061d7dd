#include <gmock/gmock.h>

#include <cstdlib>

int main(int count, char** words) {
  // Property tests draw the same cases every time, unless RC_PARAMS says otherwise.
  setenv("RC_PARAMS", "seed=1 max_success=60", 0);
  testing::InitGoogleMock(&count, words);
  return RUN_ALL_TESTS();
}
