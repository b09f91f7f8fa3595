/** Distributions and arrival processes. Times are in seconds. */
@NullMarked
package dev.tailcut.model.stochastic;

import org.jspecify.annotations.NullMarked;
