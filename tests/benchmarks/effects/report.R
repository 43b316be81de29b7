# Medians over the rounds, and ratios to the peers.

figures <- read.table(commandArgs(TRUE)[[1]])
medians <- c(tapply(figures[[2]], figures[[1]], median))
table <- data.frame(
  work = c("effects", "effects", "doubly_robust", "doubly_robust", "instruments", "equations"),
  peer = c("glm", "marginaleffects", "glm", "delicatessen", "feols", "glm")
)
table <- cbind(table, blb_seconds = medians[table$work], peer_seconds = medians[table$peer])
print(cbind(table, ratio = table$blb_seconds / table$peer_seconds), digits = 3, row.names = FALSE)
cat("\nEvaluations of the equations on all rows\n")
print(round(medians[c("solving", "beyond")], 1))
