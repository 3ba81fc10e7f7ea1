// Rows into the columns of `Answers`. Different rows may be written from different threads.
#pragma once

#include "restock/cases.hpp"

namespace restock::vending {

/// With the columns that the query asks for, and no row filled in.
Answers blank_answers(std::size_t count, const Query& query);

void store(Solution solution, std::size_t row, Answers& answers);
void store(Evaluation evaluation, std::size_t row, Answers& answers);

/// For the `InputError` that is being handled. It blanks the row.
void store_failure(std::size_t row, Answers& answers);

}  // namespace restock::vending
