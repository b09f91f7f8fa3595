package dev.tailcut.release;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/** One build of tailcut, and the two ways to run a command of it. */
final class Jar implements AutoCloseable {
    static final Path CURRENT = Path.of("target/tailcut.jar");

    record Result(int exit, String out, String err) {}

    private final Path file;
    private final URLClassLoader loader;
    private final Method newCommandLine;

    Jar(Path file) throws IOException, ClassNotFoundException {
        this.file = file.toAbsolutePath();
        loader = new URLClassLoader(new URL[] {file.toUri().toURL()}, ClassLoader.getPlatformClassLoader());
        try (var jar = new JarFile(file.toFile())) {
            Class<?> main =
                    loader.loadClass(jar.getManifest().getMainAttributes().getValue("Main-Class"));
            newCommandLine = Stream.of(main.getDeclaredMethods())
                    .filter(method -> method.getReturnType().getName().equals("picocli.CommandLine"))
                    .filter(method -> method.getParameterCount() == 0)
                    .findFirst()
                    .orElseThrow(() -> new IOException(main + " has no method that returns its picocli.CommandLine"));
        }
        newCommandLine.setAccessible(true);
    }

    /**
     * Runs a command in this process, since a JVM for each of some hundreds would take minutes. An argument that starts
     * with "./" names a file in the directory.
     */
    Result run(Path directory, String command) {
        String[] args = Stream.of(command.split(" "))
                .map(arg -> arg.startsWith("./") ? directory.resolve(arg).toString() : arg)
                .toArray(String[]::new);
        var out = new StringWriter();
        var err = new StringWriter();
        try {
            Object line = newCommandLine.invoke(null);
            Class<?> type = newCommandLine.getReturnType();
            type.getMethod("setOut", PrintWriter.class).invoke(line, new PrintWriter(out, true));
            type.getMethod("setErr", PrintWriter.class).invoke(line, new PrintWriter(err, true));
            int exit = (int) type.getMethod("execute", String[].class).invoke(line, (Object) args);
            return new Result(exit, out.toString(), err.toString());
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("cannot run " + command, e);
        }
    }

    /** Starts a command as a process of its own, in the directory. */
    Child start(Path directory, Map<String, String> environment, String command) throws IOException {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        // These processes end before the optimising compiler would pay for its time.
        var line = new ArrayList<>(List.of(java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        // The build leaves the jar's classes ready parsed beside it. The JVM does without them if it must.
        line.addAll(List.of("-XX:SharedArchiveFile=" + file.resolveSibling("tailcut.jsa"), "-Xlog:cds*=off"));
        line.addAll(List.of("-jar", file.toString()));
        line.addAll(List.of(command.split(" ")));
        var builder = new ProcessBuilder(line).directory(directory.toFile());
        builder.environment().putAll(environment);
        return new Child(builder);
    }

    @Override
    public void close() throws IOException {
        loader.close();
    }
}
