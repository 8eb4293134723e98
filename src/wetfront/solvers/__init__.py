"""From a law to a profile. The solvers know no files, tables or plots."""
