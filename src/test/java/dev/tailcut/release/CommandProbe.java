package dev.tailcut.release;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;

/** Runs the offline commands on the stored files, for their exit codes, JSON fields and figures. */
final class CommandProbe {
    private CommandProbe() {}

    static Facts observe(Jar jar, Path directory, Cases cases) throws IOException {
        var facts = new Facts();
        for (Cases.Runs runs : cases.runs()) {
            for (String command : runs.commands()) {
                Jar.Result result = jar.run(directory, command);
                facts.add(exitOf(command), String.valueOf(result.exit()));
                if (result.exit() != runs.exit()) {
                    System.err.print(command + ": " + result.err());
                } else if (command.endsWith("--json")) {
                    readAnswer(command, new ObjectMapper().readTree(result.out()), runs, facts);
                }
            }
        }
        return facts;
    }

    static String exitOf(String command) {
        return "exit of " + command;
    }

    private static void readAnswer(String command, JsonNode answer, Cases.Runs runs, Facts facts) {
        facts.addFields("json of " + command.split(" ")[0], answer);
        for (String pointer : runs.figures()) {
            JsonNode value = answer.at(pointer);
            String subject = "figure of " + command + " " + pointer;
            if (value.isNumber()) {
                facts.addFigure(subject, value.asDouble(), value.isIntegralNumber() ? 0 : runs.tolerance());
            } else if (value.isTextual() || value.isBoolean()) {
                facts.add(subject, value.asText());
            }
        }
    }
}
