/** Distributions and arrival processes. Times are in seconds. */
@NullMarked
package dev.tailcut.stochastic;

import org.jspecify.annotations.NullMarked;
