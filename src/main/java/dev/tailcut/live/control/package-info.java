/** The online loop: refit, predict, switch. */
@NullMarked
package dev.tailcut.live.control;

import org.jspecify.annotations.NullMarked;
