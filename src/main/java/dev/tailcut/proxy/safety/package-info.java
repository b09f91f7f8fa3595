@NullMarked
package dev.tailcut.proxy.safety;

import org.jspecify.annotations.NullMarked;
