package dev.tailcut;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;

/**
 * Marks a test that takes many seconds of processor time, as those that simulate millions of requests do. {@code
 * mvn verify} leaves it out, and {@code mvn surefire:test@slow} and {@code .ci/run} run it.
 */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@Tag("slow")
public @interface Slow {}
