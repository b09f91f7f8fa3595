package dev.tailcut.live.proxy.backend;

import org.jspecify.annotations.Nullable;

/**
 * What the operator wants of a backend.
 *
 * @param name null if it is to be called by its number
 * @param backup whether it is used only while no other backend is up
 * @param drain whether it gets only the requests of its sticky clients
 */
public record Role(@Nullable String name, int weight, boolean backup, boolean drain) {
    public static final Role PLAIN = new Role(null, 1, false, false);
}
