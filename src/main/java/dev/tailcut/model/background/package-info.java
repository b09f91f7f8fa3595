/** Long computations that share their cores with live requests. */
@NullMarked
package dev.tailcut.model.background;

import org.jspecify.annotations.NullMarked;
