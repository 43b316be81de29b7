# The times, and their ratios to the peers'.

lines <- read.table(commandArgs(TRUE)[[1]])
figures <- setNames(lines[[2]], lines[[1]])
table <- data.frame(
  work = c("effects", "effects", "doubly_robust", "doubly_robust", "instruments", "equations"),
  peer = c("glm", "marginaleffects", "glm", "delicatessen", "feols", "glm")
)
table <- cbind(table, blb_seconds = figures[table$work], peer_seconds = figures[table$peer])
print(cbind(table, ratio = table$blb_seconds / table$peer_seconds), digits = 3, row.names = FALSE)
cat("\nThe equations' calls, as multiples of one on all rows\n")
print(round(figures[c("on_all_rows", "on_subsets")], 1))
