package dev.tailcut.faults;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.tailcut.cli.Main;
import io.netty.util.LeakPresenceDetector;
import java.io.BufferedReader;
import java.io.InputStreamReader;

/** tailcut, which for each line on its standard input says whether any buffer is still unreleased. */
public final class CountedProxy {
    private CountedProxy() {}

    public static void main(String[] args) {
        new Thread(() -> new BufferedReader(new InputStreamReader(System.in, US_ASCII))
                        .lines()
                        .forEach(line -> report()))
                .start();
        Main.main(args);
    }

    private static void report() {
        try {
            LeakPresenceDetector.check();
            System.out.println("buffers: none held");
        } catch (IllegalStateException leak) {
            System.out.println("buffers: " + leak.getMessage());
        }
    }
}
