@NullMarked
package dev.tailcut.model.stochastic.speeds;

import org.jspecify.annotations.NullMarked;
