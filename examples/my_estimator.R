# Sort by means and smooth. Then move each row, and each column, to where it fits best.
guess <- function(means, counts, rng, power = 1) {
  data <- ifelse(counts > 0, means, mean(means, na.rm = TRUE))
  rows <- order(rowMeans(data))
  columns <- order(colMeans(data))
  for (round in 1:2) {
    rows <- reordered(data, counts, rows, columns, power)
    columns <- reordered(t(data), t(counts), columns, rows, power)
  }
  list(rows, columns)
}

reordered <- function(data, counts, rows, columns, power) {
  smooth <- kernel(length(rows)) %*% data[rows, columns] %*% t(kernel(length(columns)))
  fits <- 2 * (counts * data)[, columns] %*% t(smooth) - counts[, columns] %*% t(smooth^2)
  weights <- exp(2 * power * (fits - apply(fits, 1, max)))
  order(weights %*% seq_along(rows) / rowSums(weights))
}

kernel <- function(n) prop.table(dnorm(outer(1:n, 1:n, "-"), sd = 4), 1)

# The Borda count, which sorts by the means. One without outcomes gets the overall mean.
borda <- function(means, counts, rng) {
  sums <- ifelse(counts > 0, means * counts, 0)
  by_mean <- function(total, count) order(ifelse(count > 0, total / count, sum(sums) / sum(counts)))
  list(by_mean(rowSums(sums), rowSums(counts)), by_mean(colSums(sums), colSums(counts)))
}
