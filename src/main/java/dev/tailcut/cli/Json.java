package dev.tailcut.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;

/** Formats the output of {@code --json}. */
final class Json {
    private Json() {}

    static void print(Object fields, PrintWriter out) throws IOException {
        out.print(text(fields));
        out.flush();
    }

    static String text(Object fields) throws IOException {
        return new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(fields) + "\n";
    }
}
