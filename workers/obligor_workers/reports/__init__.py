"""Reports: a study says what to show, and this package lays it out."""
