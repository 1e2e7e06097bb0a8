# Calls a user's functions for r_session.py, which sends one R expression a line.
# Arrays and results pass through files in a folder. All but that is hidden from the user's code.
local({
  folder <- commandArgs(TRUE)[1]
  done <- commandArgs(TRUE)[2]

  array_in <- function(name, shape) {
    values <- readBin(file.path(folder, name), "double", prod(shape))
    if (length(shape) > 1) array(values, shape) else values
  }

  # Each part is written as its number of axes, its shape, and its entries.
  array_out <- function(part) {
    if (is.null(part)) return(c(1, 0))
    if (!is.null(dim(part)) && !is.array(part)) part <- as.matrix(part)
    if (!is.numeric(part) && !is.logical(part)) stop("it must return numbers, not ", class(part)[1])
    shape <- if (is.null(dim(part))) length(part) else dim(part)
    c(length(shape), shape, part)
  }

  load_function <- function(file, name) {
    has_mark <- identical(readBin(file, "raw", 3), as.raw(c(0xef, 0xbb, 0xbf)))  # as Windows saves
    if (has_mark) source(file, encoding = "UTF-8-BOM") else source(file)
    if (!is.function(get0(name, globalenv(), inherits = FALSE))) stop("the file has no such function")
    "column_order" %in% names(formals(get(name, globalenv())))
  }

  seeded <- function(seed) {
    set.seed(seed)
    seed
  }

  # The arguments are evaluated first, so the seed is set even if the function never reads it.
  caller <- function(name) {
    function(...) {
      list(...)
      get(name, globalenv())(...)
    }
  }

  requests <- file("stdin", "r")
  while (length(line <- readLines(requests, 1))) {
    problem <- tryCatch(
      {
        result <- eval(str2lang(line))
        is_list <- is.list(result) && !is.data.frame(result)
        parts <- lapply(if (is_list) result else list(result), array_out)
        writeBin(as.double(c(is_list, unlist(parts, use.names = FALSE))), file.path(folder, "out"))
        ""
      },
      error = function(error) paste0(" ", gsub("\n", " ", conditionMessage(error)))
    )
    flush(stdout())
    cat(done, problem, "\n", sep = "", file = stderr())
  }
})
