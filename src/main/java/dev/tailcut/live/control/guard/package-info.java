@NullMarked
package dev.tailcut.live.control.guard;

import org.jspecify.annotations.NullMarked;
