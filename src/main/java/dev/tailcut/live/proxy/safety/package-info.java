@NullMarked
package dev.tailcut.live.proxy.safety;

import org.jspecify.annotations.NullMarked;
