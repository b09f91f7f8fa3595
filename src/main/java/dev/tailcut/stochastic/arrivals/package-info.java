@NullMarked
package dev.tailcut.stochastic.arrivals;

import org.jspecify.annotations.NullMarked;
