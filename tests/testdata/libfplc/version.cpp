#include <fplc.h>

#include <iostream>

int main() {
    fplc_status status;
    FPLC_INIT(status);
    std::cout << fplc_version() << ' ' << fplc_result_name(fplc_get_status(fplc_runtime{}, &status)) << '\n';
}
