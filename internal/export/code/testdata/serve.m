% Answers the questions on standard input for the functions c0, c1 and so on.

sortrows(1); % Octave's own file has extensions, so it is read first.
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
            listed = size(about.inputs, 1);
            longest = round(max(about.taus) / about.clock);
            mask = [];
            if layer > 0 && listed > 0
                memory = [1; 0] + floor(rand(2, 1) .* [listed; longest]);
            elseif layer > 0
                memory = [ones(m, 1); floor(rand() * longest)];
            end
            if listed > 0
                mask = c('allowed', x, memory);
            end
            [u, status, memory] = c('filter', x, question(1 + n + (1:m)), memory);
            fwrite(stdout, [status; u(:); mask], 'double');
        end
    end
end
