/* The runner's arguments, each of the form key=value. docs/development.md lists them. */
#pragma once

void options_init(char **arguments);

/* NULL if the key was not given. */
const char *option_text(const char *key);
double option(const char *key, double otherwise);
