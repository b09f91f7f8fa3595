/** The online loop: refit, predict, switch. */
@NullMarked
package dev.tailcut.control;

import org.jspecify.annotations.NullMarked;
