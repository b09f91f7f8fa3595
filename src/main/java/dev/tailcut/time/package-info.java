@NullMarked
package dev.tailcut.time;

import org.jspecify.annotations.NullMarked;
