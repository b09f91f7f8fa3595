@NullMarked
package dev.tailcut.model.stochastic.arrivals;

import org.jspecify.annotations.NullMarked;
