package dev.tailcut.live.control;

import java.util.function.DoubleSupplier;

/** Reads the processor seconds that have been used so far: by the proxy's event loops, and by one pool's refits. */
public record ProcessorTime(DoubleSupplier ofEventLoops, DoubleSupplier ofRefits) {
    /** In virtual time, computing is free. */
    public static final ProcessorTime FREE = new ProcessorTime(() -> 0, () -> 0);
}
