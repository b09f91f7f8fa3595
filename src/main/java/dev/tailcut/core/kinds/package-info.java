@NullMarked
package dev.tailcut.core.kinds;

import org.jspecify.annotations.NullMarked;
