% Answers the questions on standard input for the functions c0, c1 and so on.

warning('error', 'Octave:language-extension');
untouched = -7;
numbers = fread(stdin, Inf, 'double');
at = 0;
index = 0;
rand('state', 1);
while at < numel(numbers)
    c = str2func(sprintf('c%d', index));
    index = index + 1;
    about = c('info');
    n = numel(about.state_names);
    m = numel(about.input_names);
    count = numbers(at + 1);
    questions = reshape(numbers(at + 1 + (1:count * (1 + n + m))), [], count);
    at = at + 1 + numel(questions);
    for question = questions
        x = question(1 + (1:n));
        [layer, tau, u] = c('control', x.');
        if layer == 0
            tau = [tau; untouched];
            u = [u; untouched + zeros(m, 1)];
        end
        fwrite(stdout, [layer; tau; u], 'double');
        if about.targets > 0
            fwrite(stdout, max([c('steps', x), -1]), 'double');
        end
        if strcmp(about.goal, 'patrol')
            if question(1)
                target = 1;
            end
            [layer, tau, u, target] = c('patrol', x, target);
            fwrite(stdout, [target; layer; tau; u; untouched + zeros((layer == 0) * (1 + m), 1)], 'double');
        end
        if ~isempty(about.clock)
            if question(1)
                memory = [];
            end
            if layer > 0
                memory = [1; 0] + floor(rand(2, 1) .* [size(about.inputs, 1); round(max(about.taus) / about.clock)]);
            end
            mask = c('allowed', x, memory);
            [u, status, memory] = c('filter', x, question(1 + n + (1:m)), memory);
            fwrite(stdout, [status; u(:); mask], 'double');
        end
    end
end
