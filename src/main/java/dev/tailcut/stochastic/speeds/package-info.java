@NullMarked
package dev.tailcut.stochastic.speeds;

import org.jspecify.annotations.NullMarked;
